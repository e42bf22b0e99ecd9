import '@testing-library/jest-dom/vitest';
import { cleanup, configure } from '@testing-library/react';
import { afterEach, vi } from 'vitest';
import { useStore } from '../../src/ui/store';

// jsdom has no Worker, so the worker's session runs in the test's own thread.
vi.mock('../../src/ui/engine', async () => {
  const { PageSession } = await import('../../src/ui/worker');
  const engine = new PageSession();
  return { withEngine: async (call) => call(engine) };
});

// Nor does it lay anything out, so nothing ever scrolls or resizes.
Element.prototype.scrollIntoView = () => {};
globalThis.ResizeObserver = class {
  observe() {}
  unobserve() {}
  disconnect() {}
};

// Its Blob cannot be read as a stream.
Blob.prototype.stream = function () {
  return new ReadableStream({
    start: async (controller) => {
      controller.enqueue(new Uint8Array(await this.arrayBuffer()));
      controller.close();
    },
  });
};

// The default of one second is too short for a busy machine.
configure({ asyncUtilTimeout: 10_000 });

afterEach(() => {
  cleanup();
  useStore.setState(useStore.getInitialState(), true);
  history.replaceState(null, '', '/');
});
