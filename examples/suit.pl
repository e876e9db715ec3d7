% Dress so that neighbouring garments contrast, and the shirt and the socks differ.
%
%   ozspace examples/suit.pl
%   ozspace -a -q 'outfit(Shirt, Pants, Socks)' examples/suit.pl

tone(beige, soft).
tone(coral, soft).
tone(mauve, hard).
tone(ochre, hard).

contrast(A, B) :- tone(A, ToneA), tone(B, ToneB), ToneA \== ToneB.

outfit(Shirt, Pants, Socks) :-
    dif(Shirt, Socks),
    contrast(Shirt, Pants),
    contrast(Pants, Socks).

main :-
    forall(outfit(Shirt, Pants, Socks),
           format("~w shirt, ~w pants, ~w socks~n", [Shirt, Pants, Socks])).
