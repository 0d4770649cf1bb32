export { ScsynthError, type ErrorCode } from './errors/index.js';
