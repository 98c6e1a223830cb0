//! Works out constant integer and boolean expressions, for conditions and for indices.

use super::syntax::{Expression, Form};

fn number(text: &str) -> Option<i64> {
    let digits = text.trim_end_matches(['u', 'U']);
    match digits.strip_prefix("0x").or_else(|| digits.strip_prefix("0X")) {
        Some(digits) => i64::from_str_radix(digits, 16).ok(),
        None => i64::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }).ok(),
    }
}

fn apply(left: i64, operator: &str, right: impl FnOnce() -> Option<i64>) -> Option<i64> {
    let right = match (left, operator) {
        (0, "&&") => return Some(0),
        (_, "||") if left != 0 => return Some(1),
        _ => right()?,
    };
    match operator {
        "&&" | "||" => Some((right != 0).into()),
        "^^" => Some(((left != 0) != (right != 0)).into()),
        "|" => Some(left | right),
        "^" => Some(left ^ right),
        "&" => Some(left & right),
        "==" => Some((left == right).into()),
        "!=" => Some((left != right).into()),
        "<" => Some((left < right).into()),
        ">" => Some((left > right).into()),
        "<=" => Some((left <= right).into()),
        ">=" => Some((left >= right).into()),
        "<<" => left.checked_shl(right.try_into().ok()?),
        ">>" => left.checked_shr(right.try_into().ok()?),
        "+" => left.checked_add(right),
        "-" => left.checked_sub(right),
        "*" => left.checked_mul(right),
        "/" => left.checked_div(right),
        _ => left.checked_rem(right),
    }
}

/// `fits` says whether a value on the way is one that the language works out as an `i64` does.
fn value(expression: &Expression, named: &dyn Fn(&str) -> Option<i64>, fits: fn(&i64) -> bool) -> Option<i64> {
    let of = |expression: &Expression| value(expression, named, fits);
    let result = match &expression.form {
        Form::Number(text) => number(text)?,
        Form::Name(name) => named(name)?,
        Form::Unary("-", operand) => of(operand)?.checked_neg()?,
        Form::Unary("!", operand) => (of(operand)? == 0).into(),
        Form::Unary("~", operand) => !of(operand)?,
        Form::Unary(_, operand) => of(operand)?,
        Form::Chain(first, rest) => {
            let mut result = of(first)?;
            for (operator, operand) in rest {
                result = apply(result, operator, || of(operand)).filter(fits)?;
            }
            result
        }
        Form::Choice(parts) => of(&parts[if of(&parts[0])? != 0 { 1 } else { 2 }])?,
        Form::Call(function, arguments) => match (&function.form, &arguments[..]) {
            (Form::Name("int" | "uint"), [operand]) => of(operand)?,
            (Form::Name("bool"), [operand]) => (of(operand)? != 0).into(),
            _ => return None,
        },
        _ => return None,
    };
    Some(result).filter(fits)
}

/// As the preprocessor does. `named` gives the value of a name.
pub fn evaluate(expression: &Expression, named: &dyn Fn(&str) -> Option<i64>) -> Option<i64> {
    value(expression, named, |_| true)
}

/// As a shader does, so long as it makes no difference whether the integers are signed.
pub fn evaluate_natural(expression: &Expression, named: &dyn Fn(&str) -> Option<i64>) -> Option<i64> {
    value(expression, named, |value| (0..=i32::MAX.into()).contains(value))
}

/// As either does, so long as 32 bits are enough.
pub fn evaluate_narrow(expression: &Expression, named: &dyn Fn(&str) -> Option<i64>) -> Option<i64> {
    value(expression, named, |&value| i32::try_from(value).is_ok())
}
