// scsynth knows only JACK. Its flags and variables are read as it reads them, and also reach ALSA.
import type { BootOptions } from '../../boot/index.js';
import { INTEGERS } from '../../boot/options.js';
import { ScsynthError } from '../../errors/index.js';
import type { Server } from '../../server/index.js';
import type { Arguments } from '../arguments.js';
import { bootLive, withoutUndefined } from '../engine.js';
import { print } from '../terminal.js';
import { atMost, powerOfTwoOf, type Warn } from './flags.js';

/** Where neither variable is set, the ports go to the physical ones, so that a server started by hand is heard. */
function jackOptions(): BootOptions {
  const { SC_JACK_DEFAULT_INPUTS: inputs, SC_JACK_DEFAULT_OUTPUTS: outputs } = process.env;
  const names = { clientName: 'SuperCollider', clientAlias: 'node-scsynth' };
  if (inputs === undefined && outputs === undefined) return names;
  return { ...names, connectInputs: inputs ?? '', connectOutputs: outputs ?? '' };
}

/** What `-H` may mean, in the order to try. A colon may part JACK's two names, or belong to one of ALSA's. */
function readingsOf(args: Arguments): BootOptions[] {
  const asked = args.text('driver') ?? 'auto';
  const driver = (asked === 'auto' ? process.env.NODE_SCSYNTH_DRIVER || asked : asked) as BootOptions['driver'];
  const [input = '', output = input] = args.values('H');
  if (!input && !output) return [{ driver }];
  const [server, client] = input.split(':');
  const jack: BootOptions = withoutUndefined({ driver: 'jack', device: server, clientName: client || undefined });
  const alsa: BootOptions = { driver: 'alsa', device: output, inputDevice: input === output ? '' : input };
  const asClient: BootOptions[] = client === undefined ? [{ driver: 'jack', clientName: input }] : [];
  const readings = [...(input === output ? [jack, alsa] : [alsa, jack]), ...asClient];
  const allowed = readings.filter((reading) => driver === 'auto' || reading.driver === driver);
  return allowed.length > 0 ? allowed : [{ driver }];
}

function isUnavailable(error: unknown): error is ScsynthError {
  return error instanceof ScsynthError && error.code === 'DEVICE_UNAVAILABLE';
}

/** Clients always ask for inputs, and many a machine has none. Their buses are then simply silent. */
async function bootEvenWithoutInputs(options: BootOptions, warn: Warn): Promise<Server> {
  try {
    return await bootLive(options, print);
  } catch (error) {
    if (!options.inputs || options.driver === 'jack' || !isUnavailable(error)) throw error;
    const server = await bootLive({ ...options, inputs: 0 }, print);
    warn(`running without inputs. ${error.message}`);
    return server;
  }
}

/** Boots on the device that the flags name. Clients ask for eight channels or more, which a card need not have. */
export async function bootOnDevice(args: Arguments, engine: BootOptions, warn: Warn): Promise<Server> {
  const period = powerOfTwoOf(args, 'Z');
  const periodSize = period && atMost('Z', period, INTEGERS.periodSize[2], warn);
  const options = withoutUndefined({ ...engine, ...jackOptions(), periodSize, fitsChannels: true });
  const refusals = new Set<string>();
  for (const reading of readingsOf(args)) {
    try {
      return await bootEvenWithoutInputs({ ...options, ...reading }, warn);
    } catch (error) {
      if (!isUnavailable(error)) throw error;
      refusals.add(error.message);
    }
  }
  throw new ScsynthError('DEVICE_UNAVAILABLE', [...refusals].join('\n'));
}
