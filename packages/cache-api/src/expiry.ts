import { Duration, type DurationInput } from './duration.js';
import { FactoryBuilder, type Factory } from './factory.js';

/** Decides how long an entry lives from now. A nullish answer keeps the deadline; at creation it means eternal. */
export interface ExpiryPolicy {
  getExpiryForCreation(): DurationInput | null | undefined;
  getExpiryForAccess(): DurationInput | null | undefined;
  getExpiryForUpdate(): DurationInput | null | undefined;
}

/** What the built-in policies share: one duration, which some events start anew. */
export abstract class FixedExpiryPolicy implements ExpiryPolicy {
  private readonly duration: Duration;

  protected constructor(
    duration: DurationInput,
    private readonly renewedBy: { access?: boolean; update?: boolean },
  ) {
    this.duration = Duration.of(duration);
  }

  /** A factory of this policy, for `MutableConfiguration.setExpiryPolicyFactory`. */
  static factoryOf(
    this: new (duration: DurationInput) => ExpiryPolicy,
    duration: DurationInput,
  ): Factory<ExpiryPolicy> {
    return FactoryBuilder.factoryOf(new this(duration));
  }

  getExpiryForCreation(): Duration {
    return this.duration;
  }

  getExpiryForAccess(): Duration | undefined {
    return this.renewedBy.access ? this.duration : undefined;
  }

  getExpiryForUpdate(): Duration | undefined {
    return this.renewedBy.update ? this.duration : undefined;
  }

  equals(other: unknown): boolean {
    return (
      other instanceof FixedExpiryPolicy &&
      other.constructor === this.constructor &&
      other.duration.equals(this.duration)
    );
  }
}

/** An entry expires a fixed time after it was created. */
export class CreatedExpiryPolicy extends FixedExpiryPolicy {
  constructor(duration: DurationInput) {
    super(duration, {});
  }
}

/** An entry expires a fixed time after it was last written. */
export class ModifiedExpiryPolicy extends FixedExpiryPolicy {
  constructor(duration: DurationInput) {
    super(duration, { update: true });
  }
}

/** An entry expires a fixed time after it was created or last read. */
export class AccessedExpiryPolicy extends FixedExpiryPolicy {
  constructor(duration: DurationInput) {
    super(duration, { access: true });
  }
}

/** An entry expires a fixed time after it was last written or read. */
export class TouchedExpiryPolicy extends FixedExpiryPolicy {
  constructor(duration: DurationInput) {
    super(duration, { access: true, update: true });
  }
}

/** An entry never expires. */
export class EternalExpiryPolicy extends FixedExpiryPolicy {
  constructor() {
    super(Duration.ETERNAL, {});
  }

  static override factoryOf(): Factory<ExpiryPolicy> {
    return FactoryBuilder.factoryOf<ExpiryPolicy>(new EternalExpiryPolicy());
  }
}
