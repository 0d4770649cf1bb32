/** Gathers the definitions that a program makes, also those that come after its last line. */
export const COMPILATION = String.raw`
NodeScsynthCompilation {
	const pollSeconds = 0.01, turnSeconds = 5;
	classvar <current, clock, server;
	var defs, routines, usualServers, knownActions, newActions, isCutShort = false;

	*initClass {
		StartUp.add {
			server = NodeScsynthServer(\nodeScsynth, NodeScsynthAddress("127.0.0.1", 9));
			// Out of reach of a program that clears or stops every clock.
			clock = TempoClock.new.permanent_(true);
			TempoClock.all.remove(clock);
			SynthDef.addDependant(this);
		}
	}

	*start { ^current = super.new.init }

	*update { |changer, what, def| if(what == \synthDefReady) { current !? { current.noteDef(def) } } }

	init {
		defs = List.new;
		routines = IdentitySet.new;
		usualServers = [Server.default, Server.local];
		server.newAllocators;
		Server.local = server;
		Server.default = server;
		knownActions = IdentitySet.new;
		newActions = List.new;
		this.actionsDo { |action| knownActions.add(action) };
	}

	stop {
		current = nil;
		Server.default = usualServers[0];
		Server.local = usualServers[1];
		server.tree = nil;
		server.addr.forget;
		this.actionsDo { |action, list| if(knownActions.includes(action).not or: { newActions.includes(action) }) { list.remove(action) } };
		SystemClock.clear; AppClock.clear; TempoClock.all.do(_.clear); clock.clear;
		if(TempoClock.default.isRunning.not) { TempoClock.default = TempoClock.new.permanent_(true) };
	}

	noteDef { |def| if(def.name.asString.beginsWith(SystemSynthDefs.tempNamePrefix).not) { defs.add(def) } }
	notePlaying { |routine| routines.add(routine) }
	noteCleared { |routine| routines.remove(routine) }

	actionsDo { |func|
		StartUp.objects.copy.do { |action| func.value(action, StartUp.objects, \doOnStartUp) };
		[ServerBoot, ServerTree].do { |registry|
			[server, \default, \all].do { |key|
				var list = registry.objects !? { registry.objects[key] };
				list.copy.do { |action| func.value(action, list, registry.functionSelector) }
			}
		}
	}

	// Runs, once each, what the program has left for the start of sclang or of the server.
	boot {
		var tree = server.tree;
		this.actionsDo { |action, list, selector|
			if(knownActions.includes(action).not) {
				knownActions.add(action);
				newActions.add(action);
				if(selector == \doOnStartUp) { action.doOnStartUp } { action.perform(selector, server) }
			}
		};
		server.tree = nil;
		tree.value(server);
	}

	// What was forked or deferred gets its first turn, and then until the deadline to end.
	whenDone { |seconds, action|
		var deadline = Main.elapsedTime + seconds;
		this.boot;
		clock.sched(0, Routine {
			this.awaitTurn({ TempoClock.default });
			[SystemClock, AppClock].do { |each| this.awaitTurn(each) };
			while { Main.elapsedTime < deadline and: { this.isBusy } } { pollSeconds.wait };
			isCutShort = this.isBusy;
			action.value;
		})
	}

	// It asks again and again, since the program may clear or stop that clock meanwhile.
	awaitTurn { |which|
		var hasCome = false, deadline = Main.elapsedTime + turnSeconds;
		var isStopped = { which.value.isKindOf(TempoClock) and: { which.value.isRunning.not } };
		while { hasCome.not and: { Main.elapsedTime < deadline } and: { isStopped.value.not } } {
			which.value.sched(0, { hasCome = true; nil });
			0.001.wait
		}
	}

	isBusy {
		var queues = [thisProcess.prSchedulerQueue, AppClock.nodeScsynthQueue] ++ TempoClock.all.as(Array).collect(_.queue);
		^server.addr.hasReplies or: { routines.any { |each| each.state != 6 } } or: {
			queues.any { |queue| queue.asArray.any { |item| this.mayDefine(item) } }
		}
	}

	// A task or a function of the program's. Patterns, which schedule functions too, are not waited for.
	mayDefine { |item|
		var def;
		if(item.isKindOf(PauseStream)) { ^item.isKindOf(EventStreamPlayer).not };
		if(item.isFunction.not) { ^false };
		def = item.def;
		while { def.notNil and: { def.isKindOf(Method).not } } { def = def.context };
		^def.isNil or: { #[defer, functionCompileContext].includes(def.name) }
	}

	// Through the kind of stream that is sent to a server, which takes values that a file refuses.
	write { |path|
		var stream = CollStream.on(Int8Array.new(256)), unwritten = List.new;
		var whole = defs.select { |def|
			var failure = { def.asBytes; nil }.prTry;
			failure !? { unwritten.add([def.name, failure.tryPerform(\errorString)]) };
			failure.isNil
		};
		whole.asArray.writeDef(stream);
		File.use(path, "wb", { |file| file.write(stream.collection) });
		^(unwritten: unwritten, isCutShort: isCutShort)
	}
}
`;
