import { checkInteger, checkOptions, invalidArgument } from '../errors/index.js';
import { type Axis, type Scale, scaleOf, tickLabel, ticksOf } from './axis.js';

const MARGIN = { left: 58, right: 18, top: 12, bottom: 40 };
const TITLE_HEIGHT = 22;
const PIXELS_PER_TICK = { x: 70, y: 30 };
const MAX_SIDE = 16384;

/** Line colours that people with the common kinds of colour blindness can tell apart. */
export const COLORS: readonly string[] = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9'];

/** How to draw a picture. */
export interface PictureOptions {
  /** Pixels: 800. */
  readonly width?: number;
  /** Pixels: 200 for each panel. */
  readonly height?: number;
  readonly title?: string;
}

/** One pair of axes, and what is drawn between them. */
export interface Panel {
  readonly x: Axis;
  readonly y: Axis;
  /** Gives SVG elements, which are cut off at the panel's edges. */
  body(x: Scale, y: Scale): string;
}

/** Keeps users' text as text, without the characters that XML cannot hold at all. */
export function escapeXml(text: string): string {
  return text
    .replace(/[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd')
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A position, short and finite. */
export function pixels(value: number): number {
  return Math.round(Math.max(-1e5, Math.min(1e5, value || 0)) * 10) / 10;
}

/** A line through points given in pixels. */
export function polyline(points: readonly (readonly [number, number])[], color: string, fill = 'none'): string {
  const list = points.map(([x, y]) => `${pixels(x)},${pixels(y)}`).join(' ');
  return `<polyline points="${list}" fill="${fill}" stroke="${color}" stroke-linejoin="round"/>`;
}

function text(content: string, x: number, y: number, anchor: string, more = ''): string {
  return `<text x="${pixels(x)}" y="${pixels(y)}" text-anchor="${anchor}"${more}>${escapeXml(content)}</text>`;
}

function drawPanel(panel: Panel, start: number, end: number, pictureWidth: number): string[] {
  const { left } = MARGIN;
  const top = pixels(start + MARGIN.top);
  const width = pictureWidth - left - MARGIN.right;
  const height = pixels(Math.max(1, end - MARGIN.bottom - top));
  const [x, y] = [scaleOf(panel.x, left, left + width), scaleOf(panel.y, top + height, top)];
  const across = ticksOf(panel.x, width / PIXELS_PER_TICK.x);
  const upward = ticksOf(panel.y, height / PIXELS_PER_TICK.y);
  const grid = [
    ...across.map((value) => `M${pixels(x(value))} ${top}v${height}`),
    ...upward.map((value) => `M${left} ${pixels(y(value))}h${width}`),
  ];
  const box = `x="${left}" y="${top}" width="${width}" height="${height}"`;
  return [
    `<path d="${grid.join('')}" stroke="#e2e2e2"/>`,
    `<svg ${box} viewBox="${left} ${top} ${width} ${height}">${panel.body(x, y)}</svg>`,
    `<rect ${box} fill="none" stroke="#888"/>`,
    ...across.map((value) => text(tickLabel(value), x(value), top + height + 15, 'middle')),
    ...upward.map((value) => text(tickLabel(value), left - 6, y(value) + 4, 'end')),
    text(panel.x.label ?? '', left + width / 2, top + height + 32, 'middle'),
    text(panel.y.label ?? '', -(top + height / 2), 14, 'middle', ' transform="rotate(-90)"'),
  ];
}

/** A whole SVG document, with its panels one above the other. It checks the options, which may be a user's. */
export function plot(panels: readonly Panel[], options: PictureOptions = {}): string {
  checkOptions('A picture', options, ['width', 'height', 'title']);
  const { width = 800, height = Math.min(MAX_SIDE, 200 * Math.max(1, panels.length)), title = '' } = options;
  checkInteger('width', width, 100, MAX_SIDE);
  checkInteger('height', height, 80, MAX_SIDE);
  if (typeof title !== 'string') throw invalidArgument('title', 'a string', title);
  const top = title ? TITLE_HEIGHT : 0;
  const each = (height - top) / panels.length;
  const size = `width="${width}" height="${height}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="11" fill="#333">`,
    `<rect ${size} fill="#fff"/>`,
    ...(title ? [text(title, width / 2, 20, 'middle', ' font-size="14"')] : []),
    ...panels.flatMap((panel, i) => drawPanel(panel, top + i * each, top + (i + 1) * each, width)),
    '</svg>\n',
  ].join('\n');
}
