import react from '@vitejs/plugin-react';
import { defineConfig } from 'vitest/config';

/** `vite build` makes the page in dist/app; `vite build --mode cli` makes the command line in dist/cli. */
export default defineConfig(({ mode }) =>
  mode === 'cli'
    ? {
        publicDir: false,
        ssr: { noExternal: true, external: ['open'] },
        build: {
          ssr: 'src/cli/main.ts',
          outDir: 'dist/cli',
          target: 'node20',
          rolldownOptions: {
            output: { entryFileNames: 'pcilens.js', banner: ({ isEntry }) => (isEntry ? '#!/usr/bin/env node' : '') },
          },
        },
      }
    : {
        base: './',
        plugins: [react()],
        worker: { format: 'es' },
        build: { outDir: 'dist/app', target: 'es2023', assetsInlineLimit: 0 },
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
