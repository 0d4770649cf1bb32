export { masterOf, type Master, type MasterEvents, type MasterSettings } from './master.js';
