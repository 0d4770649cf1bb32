import { ADDED } from '../source/trace.js';

/** Changes to sclang's own classes. */
export const OVERWRITES = String.raw`
+ Platform { loadStartupFiles {} }

+ Nil { handleError { |error| NodeScsynth.report(error); this.prHalt } }

+ Object {
	halt { Error("The program halted").throw }
	nodeScsynthLeave { |function| NodeScsynth.leave(function) }
}

// The text of a function is the user's own, without the noting of lines.
+ FunctionDef {
	sourceCode {
		var start = "${ADDED.start}", end = "${ADDED.end}", text = String.new, from = 0, at;
		if(sourceCode.isNil) { ^nil };
		while { (at = sourceCode.find(start, false, from)).notNil } {
			text = text ++ sourceCode.copyRange(from, at - 1);
			from = sourceCode.find(end, false, at) + end.size
		};
		^text ++ sourceCode.copyToEnd(from)
	}
}

// AppClock catches errors itself, so they never reach the handler above.
+ AppClock {
	*nodeScsynthCatchErrors { scheduler.nodeScsynthCatchErrors }
	*nodeScsynthQueue { var items; scheduler.queue.do { |item| items = items.add(item) }; ^items }
}

+ Scheduler {
	nodeScsynthCatchErrors {
		wakeup = { |item|
			var delta, thrown = { delta = item.awake(beats, seconds, clock); nil }.prTry;
			if(thrown.notNil) { NodeScsynth.report(thrown) };
			if(delta.isNumber) { this.sched(delta, item) };
		}
	}
}

// Stacks do not grow, and sclang crashes when one overflows.
+ Thread { *new { |func, stackSize| ^super.new.init(func, (stackSize ? 512).max(512) * 4) } }

+ Routine {
	play { |clock, quant| NodeScsynthCompilation.current !? (_.notePlaying(this)); ^super.play(clock, quant) }
	removedFromScheduler { NodeScsynthCompilation.current !? (_.noteCleared(this)) }
}

+ Interpreter {
	executeFile { |path ... args|
		var outer = thisProcess.nowExecutingPath, function = NodeScsynth.compileFile(path);
		thisProcess.nowExecutingPath = path;
		^protect { function.valueArray(args) } { thisProcess.nowExecutingPath = outer }
	}
}
`;
