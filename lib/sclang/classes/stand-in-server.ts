/** The default server while a file is compiled. It always runs, makes no sound, and tells only the sizes of buffers. */
export const STAND_IN_SERVER = String.raw`
NodeScsynthServer : Server {
	classvar isStarted = false;
	*new { |name, addr| var server = super.new(name, addr); isStarted = true; Server.all.remove(server); ^server }
	serverRunning { ^isStarted }
	hasBooted { ^isStarted }
	sampleRate { ^options.sampleRate ? 48000 }
	waitForBoot { |onComplete| this.doWhenBooted(onComplete) }
	doWhenBooted { |onComplete| Routine { this.bootSync; onComplete.value(this) }.play(AppClock) }
	bootSync { NodeScsynthCompilation.current !? (_.boot) }
	sync { |condition, bundles| bundles !? { addr.sendBundle(nil, *bundles) }; addr.deliver }
	reboot { |func| func.value }
	quit { |onComplete| onComplete.value }
	boot {} freeAll {} meter {} scope {} freqscope {} plotTree {} makeGui {} makeWindow {}
	record {} prepareForRecord {} stopRecording {}
}

NodeScsynthAddress : NetAddr {
	var sizes, replies;

	sendRaw {} sendStatusMsg {}
	sync { this.deliver }
	sendMsg { |... message| this.take(message) }
	sendBundle { |time ... messages| messages.do { |message| this.take(message) } }
	sendClumpedBundles { |time ... messages| this.sendBundle(time, *messages) }

	hasReplies { ^replies.size > 0 }
	forget { sizes = replies = nil }

	deliver {
		while { this.hasReplies } { thisProcess.recvOSCmessage(Main.elapsedTime, this, NetAddr.langPort, replies.removeAt(0)) }
	}

	reply { |message|
		replies = replies.add(message);
		AppClock.sched(0, { this.deliver; nil })
	}

	take { |message|
		var command, number;
		if(message.isKindOf(Array).not or: { message.size < 2 }) { ^this };
		command = message[0].asString.replace("/", "");
		number = message[1];
		sizes = sizes ?? { Dictionary.new };
		if(command == "b_query") {
			^message.drop(1).do { |each| this.reply(['/b_info', each] ++ (sizes[each] ? [0, 0, 0.0])) }
		};
		if(command == "b_alloc") { sizes[number] = [message[2], message[3] ? 1, Server.default.sampleRate.asFloat] };
		if(command.beginsWith("b_allocRead") and: { this.measure(message).not }) { ^this };
		// Its completion message.
		if(command.beginsWith("b_") or: { command.beginsWith("d_") }) { this.take(message.last) }
	}

	measure { |message|
		var file = SoundFile.openRead(message[2].asString), frames, wanted = message[4] ? 0;
		var chosen = message.drop(5).count(_.isNumber);
		if(file.isNil) { ("The sound file" + message[2] + "cannot be read").warn; ^false };
		frames = (file.numFrames - (message[3] ? 0)).max(0);
		if(message[0].asString.endsWith("Channel").not) { chosen = 0 };
		sizes[message[1]] = [
			if(wanted > 0) { frames.min(wanted) } { frames }.asInteger,
			if(chosen > 0) { chosen } { file.numChannels },
			file.sampleRate.asFloat
		];
		file.close;
		^true
	}
}
`;
