export type { SourceState } from './api.js';
export { startMonitor, type Monitor } from './monitor.js';
export type { MonitorOptions } from './options.js';
