export * from '@longeron/transport-mqtt';
export { default } from '@longeron/transport-mqtt';
