import react from '@vitejs/plugin-react';
import { defineConfig } from 'vitest/config';
import { sitePlugins, standalonePlugins } from './scripts/page-plugins.js';

/**
 * `vite build` makes the site in dist/app, and `--mode standalone` the single file there. The single file is built
 * first, so that the site's service worker lists it.
 */
export default defineConfig(({ mode }) =>
  mode === 'standalone'
    ? {
        publicDir: false,
        plugins: [react(), standalonePlugins()],
        // A page on disk cannot start a module worker.
        worker: { format: 'iife' },
        build: { outDir: 'dist/app', target: 'es2023', modulePreload: false },
      }
    : {
        base: './',
        plugins: [react(), mode !== 'test' && sitePlugins()],
        worker: { format: 'es' },
        build: {
          outDir: 'dist/app',
          target: 'es2023',
          assetsInlineLimit: 0,
          license: { fileName: 'licences-page.md' },
        },
        test: {
          testTimeout: 60_000,
          projects: [
            { extends: true, test: { name: 'core', include: ['test/**/*.test.ts'], isolate: false } },
            {
              extends: true,
              test: {
                name: 'components',
                include: ['test/**/*.test.tsx'],
                environment: 'jsdom',
                setupFiles: 'test/ui/setup.ts',
              },
            },
          ],
        },
      },
);
