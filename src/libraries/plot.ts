export {
  dot,
  line,
  type PlotOptions,
  plot,
  rect,
  rectY,
  ruleY,
  type ScaleOptions,
  text,
} from '@observablehq/plot';
export { parseHTML } from 'linkedom';
