// The other end of callInNewProcess. It ends by exit(), since supercolliderjs leaves timers behind.
process.on('SIGTERM', () => process.exit(1));
process.on('disconnect', () => process.exit(1));

const [module, name, args] = JSON.parse(process.argv[2]);
const result = await (await import(module))[name](...args);
process.send(result, () => process.exit(0));
