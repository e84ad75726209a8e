import type { IRoute, RequestHandler, Response } from 'express';
import type { Context } from './context.ts';
import { declarationOf } from './openapi/operation.ts';

/** As nginx has it: the caller left before the reply was whole. */
const CALLER_LEFT = 499;

/** The submission that a call made or asked about, once that is known. */
export function traceIdOf(response: Response): string | undefined {
  return response.get('X-Trace-Id') ?? (response.locals.traceId as string | undefined);
}

/** The route as it was declared, since the path that was asked for is the caller's text. */
function patternOf(mountPath: string, route: IRoute | undefined): string {
  const declared = route?.stack.map(({ handle }) => declarationOf(handle)).find(Boolean);
  const [path] = route ? (declared?.paths ?? [route.path].flat()) : ['/*'];
  return mountPath.replace(/\/$/, '') + String(path).replace(/:(\w+)/g, '{$1}');
}

/** Tells `observe` which group of routes has the request. Express's own `baseUrl` is spelled as the caller spelled it. */
export function mountedAt(path: string): RequestHandler {
  return (_, response, next) => {
    response.locals.mountPath = path;
    next();
  };
}

/** Counts and logs each request. */
export function observe({ metrics, log }: Context): RequestHandler {
  return (request, response, next) => {
    const start = performance.now();
    response.once('close', () => {
      const ms = performance.now() - start;
      const status = response.writableFinished ? response.statusCode : CALLER_LEFT;
      const route = patternOf(response.locals.mountPath ?? '', request.route);
      const labels = { method: request.method, route, status };
      metrics.countRequest(labels, ms / 1000);
      log.debug({ ms: Math.round(ms), traceId: traceIdOf(response), ...labels }, 'request');
    });
    next();
  };
}
