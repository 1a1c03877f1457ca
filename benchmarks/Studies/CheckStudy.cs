using System.Text;

namespace TopologyDsl.Benchmarks;

/// <summary>Times <c>topo check</c> for overlaps and gaps beside GEOS, in CPU time past start-up and with loading included.</summary>
internal sealed class CheckStudy(string tool, DataFolder data) : IDisposable
{
    private readonly DirectoryInfo _scratch = Directory.CreateTempSubdirectory();

    /// <param name="files">GeoJSON in metres, to check in place of the usual files.</param>
    public void Run(string[] files)
    {
        foreach (string file in files)
            Compare(file, "planar in m");
        if (files.Length > 0)
            return;

        Compare(MakeUp(100_000, asBricks: false), "planar in m");
        Compare(MakeUp(100_000, asBricks: true), "planar in m");
        foreach (string file in ((string[])["cambridge-parcels.geojson", "countries.geojson"]).Select(data.PathOf).Where(File.Exists))
            Compare(file, "geographic");
        Console.WriteLine($"A million parcels: {Check(MakeUp(1_000_000, asBricks: false), "planar in m")}");
    }

    public void Dispose() => _scratch.Delete(recursive: true);

    private static Outcome CheckWithGeos(string file)
    {
        var before = Environment.CpuUsage.TotalTime;
        using var geos = new GeosChecks(file);
        return new(geos.CountOverlaps(), geos.CountGaps(), (Environment.CpuUsage.TotalTime - before).TotalSeconds, PeakBytes: 0);
    }

    private string MakeUp(int count, bool asBricks)
    {
        string path = Path.Combine(_scratch.FullName, $"{(asBricks ? "bricks" : "parcels")}-{count}.geojson");
        new MadeUpParcels(count, asBricks).Write(path);
        return path;
    }

    private void Compare(string file, string space)
    {
        var ours = Check(file, space);
        Console.WriteLine($"{Path.GetFileName(file)}: {ours}");
        if (!GeosFences.IsInstalled)
            return;

        var geos = CheckWithGeos(file);
        if (geos.Overlaps != ours.Overlaps || geos.Gaps != ours.Gaps)
            throw new InvalidOperationException($"GEOS finds {geos.Overlaps} overlaps and {geos.Gaps} gaps.");
        Console.WriteLine($"  GEOS takes {geos.CpuSeconds:F2} s, which is {geos.CpuSeconds / ours.CpuSeconds:F1} times as long.");
    }

    /// <summary>The median of three runs. Start-up is the same command on one parcel.</summary>
    private Outcome Check(string file, string space)
    {
        string rules = Path.Combine(_scratch.FullName, "Check.topo");
        string single = Path.Combine(_scratch.FullName, "single.geojson");
        File.WriteAllText(single, """{"features":[{"id":"a","geometry":{"type":"Polygon","coordinates":[[[0,0],[1,0],[0,1],[0,0]]]}}]}""");
        File.WriteAllText(
            rules,
            $"""
            topology Check space {space}
            layer parcels: polygon
            forbid Overlap: parcels as a relates "2********" parcels as b
            forbid Gap: parcels has gaps
            """
        );
        var startUp = Median(single);
        var whole = Median(file);
        return whole with { CpuSeconds = whole.CpuSeconds - startUp.CpuSeconds };

        Outcome Median(string input) => Enumerable.Range(0, 3).Select(_ => Once(rules, input)).OrderBy(run => run.CpuSeconds).ElementAt(1);
    }

    private Outcome Once(string rules, string file)
    {
        using var output = new MemoryStream();
        var run = ToolRun.Take(tool, _scratch.FullName, output, "check", rules, "--layer", $"parcels={file}");
        var text = Encoding.UTF8.GetString(output.ToArray()).AsSpan();
        return new(text.Count("\"Overlap\""), text.Count("\"Gap\""), run.CpuSeconds, run.PeakBytes);
    }

    private sealed record Outcome(int Overlaps, int Gaps, double CpuSeconds, long PeakBytes)
    {
        public override string ToString() => $"{Overlaps} overlaps and {Gaps} gaps in {CpuSeconds:F2} s and {PeakBytes / 1e6:F0} MB";
    }
}
