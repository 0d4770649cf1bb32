// The sclang side, which is compiled into its class library. It is fixed text: users' source and paths reach it in files.

export const CLASSES = String.raw`
NodeScsynth {
	// One number, so that restoring it is cheap: the depth of statements times lineLimit, plus the line.
	const lineLimit = 8388608.0, depthLimit = 10000, stackSize = 32768;
	classvar place = 0.0, lastThread, folder, main, defs, routines, loaded, broken, standIn, usualServers;

	*initClass {
		StartUp.add {
			folder = "NODE_SCSYNTH_FOLDER".getenv;
			standIn = NodeScsynthServer(\nodeScsynth, NodeScsynthAddress("127.0.0.1", 9));
			SynthDef.addDependant(this);
			AppClock.nodeScsynthCatchErrors;
		}
	}

	*signal { ("NODE_SCSYNTH_SIGNAL".getenv ++ "\n").post }

	*read { |name| ^File.use(folder +/+ name, "rb", { |file| file.readAllString }) }

	*enter { |line|
		var outer = if(thisThread === lastThread) { place } { lastThread = thisThread; place % lineLimit };
		place = outer.trunc(lineLimit) + lineLimit + line;
		if(place > (lineLimit * depthLimit)) { place = line; Error.inProtectedFunction = false; Error("Calls are nested too deeply").throw };
		^outer
	}

	*leave { |outer, value| place = outer; ^value }

	*update { |changer, what, def|
		if(what == \synthDefReady and: { defs.notNil }) {
			if(def.name.asString.beginsWith(SystemSynthDefs.tempNamePrefix).not) { defs.add(def) }
		}
	}

	*notePlaying { |routine| routines !? { routines.add(routine) } }

	*run {
		var path = this.read("path"), wait = this.read("wait"), compiles = wait.notEmpty, program;
		place = 0.0; main = thisThread; loaded = List.new; broken = nil;
		program = this.read("plain").compile;
		if(program.isNil) { broken = path; ^this.fail("") };
		program = this.read("traced").compile ? program;
		if(compiles) { defs = List.new; routines = IdentitySet.new; this.useStandIn };
		thisProcess.nowExecutingPath = if(path.notEmpty) { path };
		AppClock.sched(0, main = Routine({
			var value = program.value;
			if(compiles) { this.awaitRoutines(wait.asFloat); value = nil };
			// An error in another routine may have ended this request, and the next must not get its value.
			if(thisThread !== main) { nil.alwaysYield };
			place = 0.0;
			if(compiles) { File.use(folder +/+ "defs", "wb", { |file| defs.array.writeDef(file) }) };
			this.finish((value: value));
		}, stackSize));
		thisProcess.nowExecutingPath = nil;
	}

	// What was forked or deferred gets its first turn, and then until the deadline to end.
	*awaitRoutines { |seconds|
		var deadline = Main.elapsedTime + seconds;
		[TempoClock.default, SystemClock, AppClock].do { |clock|
			var turn = Condition.new;
			clock.sched(0, { turn.test_(true).signal; nil });
			turn.wait;
		};
		while { Main.elapsedTime < deadline and: { routines.any { |each| each.state != 6 } } } { 0.01.wait };
	}

	*useStandIn {
		usualServers = [Server.default, Server.local];
		standIn.newAllocators;
		Server.local = standIn;
		Server.default = standIn;
	}

	*report { |error|
		var reason = if(error.isException) { error.errorString } { "Uncaught" + error.asString };
		if(error.isKindOf(DoesNotUnderstandError) or: { error.isKindOf(MustBeBooleanError) }) {
			reason = reason + "Receiver:" + error.receiver.asString.keep(80)
		};
		reason.postln;
		this.fail(reason);
	}

	*fail { |reason|
		if(main.notNil) { this.finish((reason: reason, line: (place % lineLimit).asInteger, broken: broken)) }
	}

	*finish { |result|
		var file = File(folder +/+ "result", "wb");
		protect { NodeScsynthJson.write(file, result.put(\loaded, loaded), 0) } { file.close };
		main = nil;
		if(defs.notNil) {
			defs = routines = nil;
			Server.default = usualServers[0];
			Server.local = usualServers[1];
			SystemClock.clear; AppClock.clear; TempoClock.all.do(_.clear);
		};
		this.signal;
	}

	// By itself, sclang goes on without a word when a file that is loaded is missing or does not compile.
	*compileFile { |path|
		var text, function;
		loaded !? { loaded.add(path) };
		if(File.exists(path).not) { Error("There is no file" + path).throw };
		text = File.use(path, "rb", { |file| file.readAllString });
		if(text.beginsWith("#!")) { text.overWrite("//") };
		function = text.compile;
		if(function.isNil) { broken = path; Error("Cannot compile" + path).throw };
		^function
	}
}

NodeScsynthJson {
	*write { |out, value, depth|
		if(depth > 64) { Error("The value is nested too deeply for JSON, or holds itself").throw };
		case
		{ value.isNil } { out << "null" }
		{ value.isKindOf(Boolean) or: { value.isKindOf(Integer) } } { out << value.asString }
		{ value.isKindOf(Float) } { out << if(value.isNaN or: { value.abs == inf }, "null", { value.asStringPrec(17) }) }
		{ value.isKindOf(Dictionary) } {
			this.list(out, "{}", value.keys.as(Array).sort { |a, b| a.asString <= b.asString }) { |key|
				this.string(out, key.asString);
				this.write(out << ":", value.at(key), depth + 1);
			}
		}
		{ value.isKindOf(Association) } { this.write(out, [value.key, value.value], depth) }
		{ value.isKindOf(Collection) and: { value.isString.not } } {
			this.list(out, "[]", value) { |item| this.write(out, item, depth + 1) }
		}
		{ this.string(out, value.asString) }
	}

	*list { |out, brackets, items, write|
		var isFirst = true;
		out.putChar(brackets[0]);
		items.do { |item| if(isFirst.not) { out.putChar($,) }; isFirst = false; write.value(item) };
		out.putChar(brackets[1]);
	}

	*string { |out, text|
		out.putChar($");
		text.do { |char|
			var code = char.ascii;
			if(code.inclusivelyBetween(0, 31) or: { code == 34 } or: { code == 92 }) {
				out << "\\u" << code.asHexString(4)
			} { out.putChar(char) }
		};
		out.putChar($");
	}
}

// While a file is compiled for its definitions, this is the default server: always running, and deaf.
NodeScsynthServer : Server {
	classvar isStarted = false;
	*new { |name, addr| var server = super.new(name, addr); isStarted = true; Server.all.remove(server); ^server }
	serverRunning { ^isStarted }
	hasBooted { ^isStarted }
	sampleRate { ^options.sampleRate ? 48000 }
	waitForBoot { |onComplete| this.doWhenBooted(onComplete) }
	doWhenBooted { |onComplete| Routine { onComplete.value(this) }.play(AppClock) }
	reboot { |func| func.value }
	quit { |onComplete| onComplete.value }
	boot {} bootSync {} sync {} freeAll {} meter {} scope {} freqscope {} plotTree {} makeGui {} makeWindow {}
	record {} prepareForRecord {} stopRecording {}
}

NodeScsynthAddress : NetAddr {
	sendRaw {} sendMsg {} sendBundle {} sendClumpedBundles {} sendStatusMsg {} sync {}
}
`;

export const OVERWRITES = String.raw`
+ Platform { loadStartupFiles {} }

+ Nil { handleError { |error| NodeScsynth.report(error); this.prHalt } }

+ Object { halt { Error("The program halted").throw } }

// AppClock catches errors itself, so they never reach the handler above.
+ AppClock { *nodeScsynthCatchErrors { scheduler.nodeScsynthCatchErrors } }

+ Scheduler {
	nodeScsynthCatchErrors {
		wakeup = { |item|
			var delta, thrown = { delta = item.awake(beats, seconds, clock); nil }.prTry;
			if(thrown.notNil) { NodeScsynth.report(thrown) };
			if(delta.isNumber) { this.sched(delta, item) };
		}
	}
}

// Stacks do not grow, and sclang crashes when one overflows. Noting lines takes two more slots for each call.
+ Thread { *new { |func, stackSize| ^super.new.init(func, (stackSize ? 512).max(512) * 4) } }

+ Routine { play { |clock, quant| NodeScsynth.notePlaying(this); ^super.play(clock, quant) } }

+ Interpreter {
	executeFile { |path ... args|
		var outer = thisProcess.nowExecutingPath, function = NodeScsynth.compileFile(path);
		thisProcess.nowExecutingPath = path;
		^protect { function.valueArray(args) } { thisProcess.nowExecutingPath = outer }
	}
}
`;
