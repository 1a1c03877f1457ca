namespace TopologyDsl.Indexes;

/// <summary>What an evaluation has done so far.</summary>
internal struct Work
{
    public long Candidates;
    public long ExactTests;

    public void MoveTo(ref Work total)
    {
        total.Candidates += Candidates;
        total.ExactTests += ExactTests;
        this = default;
    }
}
