import { Aspect, Before, type JoinPoint } from 'jcache';
import { Bean, Component, Configuration, EnableCaching, Profile, Repository, Value } from 'jcache/di';
import { FileDatabase } from '../products/product-database.js';
import { ProductService } from '../products/product-service.js';

@Repository
export class ProductRepository extends FileDatabase {}

/** application.yml says what the cache is like. */
@Configuration
@EnableCaching
export class AppConfig {
  @Bean({ type: ProductService, inject: [ProductRepository] })
  productService(repository: ProductRepository): ProductService {
    return new ProductService(repository);
  }
}

@Aspect
@Component
@Profile('dev')
export class Tracing {
  @Value('${tracing.prefix:call}') private readonly prefix!: string;

  @Before('ProductService.* || ProductRepository.find')
  trace({ className, methodName }: JoinPoint): void {
    console.log(`${this.prefix} ${className}.${methodName}`);
  }
}
