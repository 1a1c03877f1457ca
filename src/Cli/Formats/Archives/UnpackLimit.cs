namespace TopologyDsl.Cli;

/// <summary>How much one archive may unpack to.</summary>
internal sealed class UnpackLimit(string path, long packedLength)
{
    public const int MostEntries = 100_000;
    public const int MostNesting = 3;

    private const long MostBytes = 64L << 30;
    private const long AlwaysAllowed = 256L << 20;
    private const int MostTimesLarger = 200;

    private long _taken;

    /// <summary>Counts bytes that are about to be unpacked.</summary>
    public void Take(long bytes)
    {
        long limit = Math.Clamp(packedLength * MostTimesLarger, AlwaysAllowed, MostBytes);
        if (bytes < 0 || bytes > limit - _taken)
        {
            throw new UserException(
                $"{path} unpacks to more than {limit >> 20:N0} MB, the limit for an archive of its size. If you trust it, "
                    + "unpack it yourself."
            );
        }

        _taken += bytes;
    }
}
