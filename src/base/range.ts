/** 0, 1, … below `count`. */
export const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index);
