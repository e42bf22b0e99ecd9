// The Vite plugins that make the hosted site and the single file out of one page.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { VitePWA } from 'vite-plugin-pwa';
import { viteSingleFile } from 'vite-plugin-singlefile';
import { contentSecurityPolicy } from '../src/cli/content-security-policy.ts';

const policyTag = (sources) =>
  `<meta http-equiv="Content-Security-Policy" content="${contentSecurityPolicy(sources)}" />`;
const afterCharset = (html, tags) => html.replace(/<meta charset[^>]*>/, (charset) => [charset, ...tags].join('\n'));
const dataUrl = (path, type) => `data:${type};base64,${readFileSync(`public/${path}`, 'base64')}`;

export const sitePlugins = () => [
  // Hot reloading needs inline script, so only builds get the policy.
  { name: 'policy', apply: 'build', transformIndexHtml: (html) => afterCharset(html, [policyTag()]) },
  VitePWA({
    injectRegister: false,
    manifest: {
      name: 'pcilens',
      short_name: 'pcilens',
      theme_color: '#ffffff',
      icons: [{ src: 'icon.svg', sizes: 'any', type: 'image/svg+xml' }],
    },
    includeManifestIcons: false,
    workbox: {
      globPatterns: ['**/*.{html,js,css,svg,woff2,txt,lspci}'],
      maximumFileSizeToCacheInBytes: 16 << 20,
      inlineWorkboxRuntime: true,
      skipWaiting: true,
      clientsClaim: true,
      // The page itself comes from the server whenever that answers, so a new build shows on the first visit.
      navigateFallback: null,
      directoryIndex: null,
      ignoreURLParametersMatching: [],
      runtimeCaching: [
        {
          urlPattern: ({ request }) => request.mode === 'navigate',
          handler: 'NetworkOnly',
          options: { precacheFallback: { fallbackURL: 'index.html' } },
        },
      ],
    },
  }),
];

export const standalonePlugins = () => [
  {
    name: 'inline-references',
    enforce: 'pre',
    transform: (code, id) =>
      id.includes('/src/ui/')
        ? code
            .replace("?worker'", "?worker&inline'")
            .replace('src="icon.svg"', () => `src="${dataUrl('icon.svg', 'image/svg+xml')}"`)
        : undefined,
  },
  viteSingleFile(),
  {
    name: 'standalone-page',
    enforce: 'post',
    generateBundle: {
      order: 'post',
      handler(_, bundle) {
        const html = bundle['index.html'].source.replace(/\r\n?/g, '\n');
        const [, script] = /<script type="module"[^>]*>(.*?)<\/script>/s.exec(html);
        if (!script) this.error('The app is not inline yet, so the policy cannot name its hash.');
        const hash = createHash('sha256').update(script).digest('base64');
        const files = ['pci-names.txt', ...readdirSync('public/examples').map((name) => `examples/${name}`)];
        const source = afterCharset(html, [
          policyTag({ files: '', scripts: `'sha256-${hash}'`, workers: 'blob:' }),
          // Before the app, whose own code may name the placeholder.
          '<script type="application/json" id="machine">"@@MACHINE@@"</script>',
          `<script type="text/plain" id="names-licence">${readFileSync('public/pci-names.LICENSE.txt', 'utf8')}</script>`,
          ...files.map((path) => `<script type="text/plain" id="file:${path}">${dataUrl(path, 'text/plain')}</script>`),
        ]).replace(/(?<=<link rel="icon" href=")[^"]*/, () => dataUrl('icon.svg', 'image/svg+xml'));
        delete bundle['index.html'];
        this.emitFile({ type: 'asset', fileName: 'standalone.html', source });
      },
    },
  },
];
