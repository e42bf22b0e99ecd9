/** Every export starts from what a share link would hold. */
import { writeSaved } from '../../formats/saved/write';
import { cached, withMachine, type OpenMachine } from '../open-machine';
import { toShare, type ShareOptions } from '../sharing';
import type { MapRequest } from '../views/address-map';
import { writeCsv } from './csv';
import { writeDot } from './dot';
import { embedMachine } from './html';
import { mapSvg } from './map-svg';
import { topologySvg } from './topology-svg';

const shared = cached((open) =>
  withMachine({ ...open, baseline: undefined }, toShare({ ...open, history: [] }, {}).machine),
);

export const topology = (open: OpenMachine) => topologySvg(shared(open));
export const map = (open: OpenMachine, request: MapRequest) => mapSvg(shared(open), request);
export const dot = (open: OpenMachine) => writeDot(shared(open));
export const csv = (open: OpenMachine) => writeCsv(shared(open));
export const markdown = async (open: OpenMachine) => (await import('./markdown')).writeMarkdown(shared(open));

/** `app` is the text of standalone.html. */
export const html = (open: OpenMachine, app: string, options: ShareOptions = {}) =>
  embedMachine(app, writeSaved(toShare(open, options)));
