import { expect, jest, test } from '@jest/globals';
import { defineTests } from './fake-timers';

defineTests({ test, expect }, jest);
