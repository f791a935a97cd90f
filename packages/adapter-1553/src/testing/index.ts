export type { DeviceUnderTest, TestRunner } from './bench.js';
export { testDevice } from './test-device.js';
