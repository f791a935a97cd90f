export * from '@longeron/core/transport';
