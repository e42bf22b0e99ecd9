/** One policy for the local server's header and the built pages' meta tags. docs/hosting.md explains each part. */
export function contentSecurityPolicy({ files = "'self'", scripts = files, workers = files }: Sources = {}): string {
  return [
    "default-src 'none'",
    `script-src ${scripts} 'wasm-unsafe-eval'`,
    `worker-src ${workers}`,
    // CodeMirror and React Aria add style elements.
    `style-src ${files} 'unsafe-inline'`,
    `img-src ${files} data: blob:`,
    `font-src ${files} data:`,
    // The xz decoder fetches its WebAssembly from a data URL.
    `connect-src ${files} data:`,
    `manifest-src ${files || "'none'"}`,
    "base-uri 'none'",
    "form-action 'none'",
  ].join('; ');
}

interface Sources {
  files?: string;
  scripts?: string;
  workers?: string;
}
