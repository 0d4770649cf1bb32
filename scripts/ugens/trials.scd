// Makes each call of the file "trials" inside a SynthDef, and writes what it added to the graph as a line of JSON.
var out = File(~folder +/+ "results", "w");
var stubs, describe;

// A stand-in for a signal of some rate. It shows in the results as its number.
~stub = { |rate, number| var stub = UGen.new1(rate); stubs[stub] = number; stub };
describe = { |value, added|
case
{ value.isKindOf(UGen) } { stubs[value] ?? { "#" ++ added.indexOf(value.source) } }
{ value.isKindOf(Array) } { value.collect { |item| describe.(item, added) } }
{ value }
};
File.readAllString(~folder +/+ "trials").split($\n).do { |source|
var def = SynthDef.newCopyArgs(\trial).children_([]);
var result, added;
stubs = IdentityDictionary.new;
def.initBuild;
try {
result = source.interpret;
added = def.children.reject { |ugen| stubs[ugen].notNil };
result = [
describe.(result, added),
added.collect { |ugen|
[ugen.name, ugen.rate, describe.(ugen.inputs ? [], added), ugen.numOutputs, ugen.checkInputs.notNil, ugen.signalRange]
}
];
} { result = nil };
out.write(~json.(result) ++ "\n");
};
UGen.buildSynthDef = nil;
out.close;
