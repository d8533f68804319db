import { scenario } from '../core/check/support';

export const PASSING = scenario('main: ret', 'expect first == 0');

export const racy = (...statements) =>
  scenario(
    'main: catch SIGUSR1, handler\nwork: set first, 1\n set second, 1\n ret\nhandler: ret',
    'signal SIGUSR1 anywhere during work',
    'assert first == second at handler',
    ...statements,
  );

export const ENDLESS = scenario(
  'main: catch SIGUSR1, handler\nwork: add x5, x5, #1\n b work\nhandler: mov x0, #0\n sys exit_group',
  'signal SIGUSR1 anywhere during work',
);

export { IS_WINDOWS } from '../support/posix';
