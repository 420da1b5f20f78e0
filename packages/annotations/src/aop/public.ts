export { createAnnotation, type Annotation, type AnnotationDecorator, type AnyAnnotation } from './annotation.js';
export {
  After,
  AfterReturning,
  AfterThrowing,
  Around,
  Aspect,
  Before,
  Pointcut,
  type AdviceDecorator,
  type AspectOptions,
  type PointcutInput,
} from './declarations.js';
export type { JoinPoint, ProceedingJoinPoint } from './join-point.js';
export type { PointcutOptions } from './pointcut.js';
export { enableAspects, weave, type AspectInput } from './weaving.js';
