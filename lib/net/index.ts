export type { ClientInfo, ServiceEvents } from './serve/client.js';
export type { ServeOptions } from './serve/options.js';
export { serve, type Service } from './serve/serve.js';
export type { Protocol } from './sockets/address.js';
export { connect, type ConnectOptions } from './remote/connect.js';
export type { SpawnOptions } from './spawn/options.js';
export { spawn } from './spawn/spawn.js';
export {
  openOscPort,
  type OscPort,
  type OscPortEvents,
  type OscPortOptions,
  type OscSender,
  type OscTarget,
} from './port/osc-port.js';
