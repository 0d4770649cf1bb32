/** Runs one request at a time, and knows which line is under way. */
export const REQUESTS = String.raw`
NodeScsynth {
	const depthLimit = 100000, stackSize = 65536;
	// For each function under way, calls holds its number and the line of its caller.
	classvar line = 0, calls, lastThread, callsOfOthers = 0;
	classvar folder, main, compilation, loaded, broken;

	*initClass {
		calls = [];
		StartUp.add {
			folder = "NODE_SCSYNTH_FOLDER".getenv;
			AppClock.nodeScsynthCatchErrors;
		}
	}

	*signal { ("NODE_SCSYNTH_SIGNAL".getenv ++ "\n").post }

	*read { |name| ^File.use(folder +/+ name, "rb", { |file| file.readAllString }) }

	*at { |now| line = now }

	*enter { |function, now|
		if(thisThread !== lastThread) { lastThread = thisThread; callsOfOthers = calls.size };
		calls = calls.add(function).add(line);
		line = now;
		if(calls.size - callsOfOthers > (2 * depthLimit)) {
			calls = [];
			Error.inProtectedFunction = false;
			Error("Calls are nested too deeply").throw
		}
	}

	// Functions above it were left by an error, a break or a yield.
	*leave { |function|
		var at = calls.size - 2;
		while { at >= 0 and: { calls[at] != function } } { at = at - 2 };
		if(at >= 0) { line = calls[at + 1]; while { calls.size > at } { calls.pop } }
	}

	*run {
		var path = this.read("path"), wait = this.read("wait"), program;
		line = callsOfOthers = 0; calls = []; main = thisThread; loaded = List.new; broken = nil;
		program = this.read("plain").compile;
		if(program.isNil) { broken = path; ^this.fail("") };
		program = this.read("traced").compile ? program;
		if(wait.notEmpty) { compilation = NodeScsynthCompilation.start };
		thisProcess.nowExecutingPath = if(path.notEmpty) { path };
		AppClock.sched(0, main = Routine({
			var value = program.value;
			// An error in another routine may have ended this request, and the next must not get its value.
			if(thisThread === main) {
				if(compilation.isNil) { line = 0; this.finish((value: value)) } {
					compilation.whenDone(wait.asFloat) { line = 0; this.finish(compilation.write(folder +/+ "defs")) }
				}
			}
		}, stackSize));
		thisProcess.nowExecutingPath = nil;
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
		if(main.notNil) { this.finish((reason: reason, line: line, broken: broken)) }
	}

	*finish { |result|
		var file = File(folder +/+ "result", "wb");
		protect { NodeScsynthJson.write(file, result.put(\loaded, loaded), 0) } { file.close };
		main = nil;
		compilation !? { compilation.stop };
		compilation = nil;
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
`;
