// Every contender has the same members, each done in the way that its own users would:
//
//   pids                     the processes that it is made of
//   load(def), sync()
//   start(def)               resolves to a voice: { set(freq), get(), free() }
//   note(def, freq)          starts a synth that ends by itself, and adds 1 to `notesEnded` when told that it has
//   synthCount()
//   room()                   a promise if it asks the sender to wait
//   losses()                 how many packets it is known to have lost
//   close()

export const OURS = { null: 'node-scsynth, null', alsa: 'node-scsynth, ALSA', jack: 'node-scsynth, JACK' };
export const PEER = 'supercolliderjs';
export const SOCKET = 'bare socket';
export const SUPERNOVA = 'supernova, parallel group';

/** Imports that contender's library and no other, and gives the function that boots it. */
export async function importContender(name) {
  const driver = Object.keys(OURS).find((key) => OURS[key] === name);
  const { open } = await import(driver ? './embedded.js' : name === PEER ? './supercolliderjs.js' : './socket.js');
  return (settings) => open(settings, name === SUPERNOVA ? 'supernova' : driver);
}

export async function openContender(name, settings) {
  return (await importContender(name))(settings);
}
