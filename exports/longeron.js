#!/usr/bin/env node
import '@longeron/cli/bin/longeron.js';
