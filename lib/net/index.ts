export type { ClientInfo, ServiceEvents } from './serve/client.js';
export type { ServeOptions } from './serve/options.js';
export { serve, type Service } from './serve/serve.js';
