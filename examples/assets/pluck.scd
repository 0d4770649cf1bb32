SynthDef(\pluck, { |out = 0, freq = 440, amp = 0.3, pan = 0|
	var string = Pluck.ar(PinkNoise.ar, 1, 0.05, freq.reciprocal, 2, 0.3);
	var fade = EnvGen.kr(Env.linen(0, 1, 0.5), doneAction: Done.freeSelf);
	Out.ar(out, Pan2.ar(LeakDC.ar(string) * fade, pan, amp));
});
