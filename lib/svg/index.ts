export type { Axis, Scale } from './axis.js';
export { COLORS, escapeXml, type Panel, type PictureOptions, pixels, plot, polyline } from './plot.js';
