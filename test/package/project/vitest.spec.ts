import { expect, test, vi } from 'vitest';
import { defineTests } from './fake-timers.js';

defineTests({ test, expect }, vi);
