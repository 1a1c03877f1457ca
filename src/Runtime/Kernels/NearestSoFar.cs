namespace TopologyDsl.Kernels;

/// <summary>The state of a search for the least distance. Against a threshold, it ends at the first hit and skips all beyond.</summary>
internal struct NearestSoFar
{
    private double _threshold,
        _enough;

    public double Best { get; private set; }

    /// <summary>Nothing further away than this matters.</summary>
    public readonly double Cutoff => Math.Min(Best, _threshold);

    public readonly bool IsSettled => Best <= _enough;

    public static NearestSoFar Exact() => new() { Best = double.PositiveInfinity, _threshold = double.PositiveInfinity };

    public static NearestSoFar Against(double threshold) =>
        new()
        {
            Best = double.PositiveInfinity,
            _threshold = threshold,
            _enough = threshold,
        };

    public void Offer(double distance) => Best = distance < Best ? distance : Best;

    /// <summary>Whether something known to be at least this far away could still change the answer by more than the tolerance.</summary>
    public readonly bool CanImprove(double least, double tolerance) => !IsSettled && least <= _threshold && least < Best - tolerance;
}
