import type { Architecture } from '../../../support/architecture';
import { arm64Frames } from './arm64';
import type { FrameFormat } from './frame-format';
import { x86_64Frames } from './x86-64';

export const FRAME_FORMATS: Readonly<Record<Architecture, FrameFormat>> = {
  arm64: arm64Frames,
  'x86-64': x86_64Frames,
};
