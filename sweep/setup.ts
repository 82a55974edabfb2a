import { setTimeout } from 'node:timers/promises';
import { beforeEach } from 'vitest';

// Vitest fails a run if a worker leaves a reply unread for a minute, and many sweeps compute for longer than
// that without a pause. So each waits for the reply to the news of its own start.
beforeEach(() => setTimeout(150));
