export * from '@longeron/core';
