// Writes one line of JSON for each UGen class and helper: where it is defined, its kind, and its constructors' arguments.
var out = File(~folder +/+ "classes", "w");
var helpers = File.readAllString(~folder +/+ "helpers").split($ ).collect { |name| name.asSymbol.asClass };
(UGen.allSubclasses ++ helpers).do { |class|
var methods = [\ar, \kr, \ir, \new].collect { |selector| class.class.findRespondingMethodFor(selector) }
.select { |method| method.notNil and: { method.ownerClass != Meta_Object } }
.collect { |method|
var args = (method.argNames ? []).as(Array).collect { |name, i| [name, method.prototypeFrame[i]] }.drop(1);
[method.name, args]
};
out.write(~json.([
class.name,
class.filenameSymbol,
class.superclasses.collect(_.name),
[PureUGen, PureMultiOutUGen].includes(class.findRespondingMethodFor(\optimizeGraph) !? _.ownerClass),
methods
]) ++ "\n");
};
out.close;
