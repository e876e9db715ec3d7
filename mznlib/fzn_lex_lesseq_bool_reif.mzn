predicate fzn_lex_lesseq_bool_reif(
  array [int] of var bool: xs,
  array [int] of var bool: ys,
  var bool: b
);
predicate fzn_lex_lesseq_bool_imp(
  array [int] of var bool: xs,
  array [int] of var bool: ys,
  var bool: b
);
