~json = { |value|
case
{ value.isNil } { "null" }
{ value.isKindOf(Boolean) } { value.asString }
{ value.isKindOf(SimpleNumber) and: { value.isNaN.not } } {
if(value.abs == inf) { if(value > 0) { "1e999" } { "-1e999" } } { value.asFloat.asStringPrec(15) }
}
{ value.isKindOf(Array) } { "[" ++ value.collect(~json).join(",") ++ "]" }
{ value.asString.select { |char| char.isAlphaNum or: { "#/._- ".includes(char) } }.quote }
};
