namespace TopologyDsl;

/// <summary>What an evaluation has done so far.</summary>
internal struct Work
{
    public long Candidates, ExactTests;
}
