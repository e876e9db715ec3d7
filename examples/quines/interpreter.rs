//! A relational interpreter for a Lisp with `quote`, `list` and one-argument `lambda`.

use ozspace::goals::*;

/// Programs that evaluate to themselves.
pub fn quines() -> Query {
    Query::new(|[program]| evalo(program, term!([]), program)).occurs_check(true)
}

relation! {
    /// An environment is a list of `[name | value]` pairs, innermost first.
    fn evalo(expression, environment, value) {
        disj([
            conj([
                eq(expression, term!(["quote", value])),
                unbound("quote", environment),
                absento("closure", value),
            ]),
            fresh!(operands =>
                eq(expression, term!(["list" | operands])),
                unbound("list", environment),
                absento("closure", operands),
                eval_each(operands, environment, value),
            ),
            conj([atomo(expression), lookup(expression, environment, value)]),
            fresh!(operator, operand, parameter, body, captured, argument =>
                eq(expression, term!([operator, operand])),
                evalo(operator, environment, term!(["closure", parameter, body, captured])),
                evalo(operand, environment, argument),
                evalo(body, term!([[parameter | argument] | captured]), value),
            ),
            fresh!(parameter, body =>
                eq(expression, term!(["lambda", [parameter], body])),
                atomo(parameter),
                unbound("lambda", environment),
                eq(value, term!(["closure", parameter, body, environment])),
            ),
        ])
    }

    fn eval_each(expressions, environment, values) {
        disj([
            conj([eq(expressions, term!([])), eq(values, term!([]))]),
            fresh!(first, rest, value, others =>
                conso(first, rest, expressions),
                conso(value, others, values),
                evalo(first, environment, value),
                eval_each(rest, environment, others),
            ),
        ])
    }

    fn lookup(name, environment, value) {
        fresh!(key, entry, outer =>
            eq(environment, term!([[key | entry] | outer])),
            conde!([eq(key, name), eq(entry, value)], [neq(key, name), lookup(name, outer, value)]),
        )
    }

    /// A special form keeps its meaning only where no parameter has taken its name.
    fn unbound(name, environment) {
        disj([
            fresh!(key, outer =>
                eq(environment, term!([[key | _] | outer])),
                neq(key, name),
                unbound(name, outer),
            ),
            eq(environment, term!([])),
        ])
    }
}
