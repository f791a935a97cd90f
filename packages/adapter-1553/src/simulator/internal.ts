export { UdpWriter } from '../chapter10/udp-writer.js';
export { Chapter10Writer } from '../chapter10/writer.js';
export { parseEndpoint } from '../sources/endpoint.js';
export { pause } from '../until.js';
export { recordSimulation, type RecordedStep } from './record.js';
export { simulatorSource } from './source.js';
