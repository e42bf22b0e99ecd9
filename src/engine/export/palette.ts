/** The page's light theme as plain colours: few programs besides browsers read CSS variables. */
import type { Category } from '../categories';

export const COLOURS = {
  paper: '#ffffff',
  raised: '#eef0f4',
  line: '#aab2bf',
  text: '#1a1e26',
  muted: '#535c6c',
  warning: '#8a4b00',
  danger: '#b3202c',
};

const TINTS: Readonly<Record<Category, string>> = {
  display: '#23904b',
  accelerator: '#8a7d12',
  network: '#2476d8',
  storage: '#cf6f0c',
  usb: '#0c8f96',
  media: '#cf4283',
  bridge: '#727d8f',
  system: '#727d8f',
  other: '#8a4fd6',
};

export function paintOf(category: Category): { fill: string; stroke: string } {
  const stroke = TINTS[category];
  const washed = (pair: string) => Math.round(255 - (255 - parseInt(pair, 16)) * 0.12).toString(16);
  return { fill: stroke.replace(/\w\w/g, washed), stroke };
}
