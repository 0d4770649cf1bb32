export { type Health, health, type HealthProblem, type RecentFailure } from './health.js';
export { openPanel } from './open-panel.js';
export type * from './types.js';
