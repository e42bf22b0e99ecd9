import type { Picture } from '../../engine/export/svg';
import { InputError } from '../../pci/problems';
import { appFileUrl, isStandalone } from '../app-files';
import { withEngine } from '../engine';
import { query } from '../query';
import { saveFile } from '../save-file';
import { run, useStore } from '../store';
import { pngOf } from './png';

interface Export {
  label: string;
  format: string;
  /** The end of the file's name. */
  ending: string;
  type: string;
  make: () => Promise<string | Blob>;
}

function pictures(label: string, name: string, draw: () => Promise<Picture>): Export[] {
  const png = async () => {
    const blob = await pngOf(await draw());
    if (!blob) throw new InputError('This drawing is too large for a readable PNG. Export it as SVG.');
    return blob;
  };
  return [
    { label, format: 'SVG', ending: `-${name}.svg`, type: 'image/svg+xml', make: async () => (await draw()).svg },
    { label, format: 'PNG', ending: `-${name}.png`, type: 'image/png', make: png },
  ];
}

function drawMap(): Promise<Picture> {
  const { space, zoom, view, reallocated } = useStore.getState().place;
  const request = { space, focus: view === 'map' ? zoom : undefined };
  return view === 'map' && reallocated
    ? withEngine((engine) => engine.reallocatedPicture(request))
    : query('export', 'map', request);
}

async function standaloneApp(): Promise<string> {
  const response = await fetch(appFileUrl('standalone.html')).catch(() => undefined);
  if (!response?.ok) throw new InputError('Could not fetch standalone.html. Connect to the server, and try again.');
  return response.text();
}

/** An exported page cannot read its own file, so it does not offer this. */
const HTML_EXPORT: Export = {
  label: 'App with this machine',
  format: 'HTML',
  ending: '.html',
  type: 'text/html',
  make: async () => query('export', 'html', await standaloneApp()),
};

/** Excel reads a CSV file as UTF-8 only after this. */
const BYTE_ORDER_MARK = '\ufeff';

export const EXPORTS: Export[] = [
  ...pictures('Topology', 'topology', () => query('export', 'topology')),
  { label: 'Topology', format: 'DOT', ending: '.dot', type: 'text/vnd.graphviz', make: () => query('export', 'dot') },
  ...pictures('Address map', 'map', drawMap),
  {
    label: 'Inventory',
    format: 'CSV',
    ending: '.csv',
    type: 'text/csv',
    make: async () => BYTE_ORDER_MARK + (await query('export', 'csv')),
  },
  {
    label: 'Findings',
    format: 'Markdown',
    ending: '-findings.md',
    type: 'text/markdown',
    make: () => query('export', 'markdown'),
  },
  ...(isStandalone ? [] : [HTML_EXPORT]),
];

export async function saveExport({ ending, type, make }: Export, title: string): Promise<void> {
  const stem =
    title
      .replace(/\.\w{1,5}$/, '')
      .match(/[\p{L}\p{N}]+/gu)
      ?.join('-')
      .slice(0, 60) ?? 'machine';
  await run('Exporting', async () => saveFile(stem + ending, await make(), type));
}
