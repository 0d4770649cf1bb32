// The sclang side, which is compiled into its class library. It is fixed text: users' source and paths reach it in files.
import { COMPILATION } from './compilation.js';
import { JSON_WRITER } from './json.js';
import { REQUESTS } from './requests.js';
import { STAND_IN_SERVER } from './stand-in-server.js';

export const CLASSES = [REQUESTS, JSON_WRITER, COMPILATION, STAND_IN_SERVER].join('');
export { OVERWRITES } from './overwrites.js';
