export * from '@longeron/monitor';
