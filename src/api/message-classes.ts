import { IncomingMessage, type ServerOptions, ServerResponse } from 'node:http';
import type { Express } from 'express';

export interface MessageClasses {
  options: Pick<ServerOptions, 'IncomingMessage' | 'ServerResponse'>;
  /** Makes the classes' prototypes the ones that this app gives to its requests and responses. */
  adopt(app: Express): void;
}

/**
 * Express swaps the prototype of every request and response, which undoes V8's optimizations of all the code that
 * touches them. A server that makes them from these classes leaves it nothing to swap.
 */
export function messageClasses(): MessageClasses {
  class Request extends IncomingMessage {}
  class Response<Of extends IncomingMessage> extends ServerResponse<Of> {}
  return {
    options: { IncomingMessage: Request, ServerResponse: Response },
    adopt(app) {
      app.request = Object.setPrototypeOf(Request.prototype, app.request);
      app.response = Object.setPrototypeOf(Response.prototype, app.response);
    },
  };
}
