namespace TopologyDsl.Benchmarks;

/// <summary>Moving points, paired when they are within 100 m.</summary>
internal sealed class NearPoints(Swarm points) : Workload
{
    public double[] X => points.X;

    public double[] Y => points.Y;

    public override int UpdatesPerTick => X.Length;

    public override void Advance() => points.StepAll();

    public override IContender CreateProduct() => new ProductCrowd(this);

    public override IContender CreateBaseline(NtsTree tree) => new NtsCrowd(this, tree);
}
