using TopologyDsl.Matching;

namespace TopologyDsl;

/// <summary>Mends what the <c>forbid</c> rules find, rule by rule, and goes round again since one mend can uncover another fault.</summary>
internal sealed class Mender(TopologyEngine engine, MendOptions options)
{
    private const int MostRounds = 12;

    private readonly double _maxArea = options.MaxArea ?? 10 / Lengths.SquareMetersPerUnit(engine.Space);
    private readonly List<Mend> _log = [];

    public List<Mend> Run()
    {
        // Corners go first: a repair would remove them unlisted, and dropping them leaves gaps and overlaps.
        RuleInfo[] rules =
        [
            .. engine.GetRules().Where(HasMend).OrderBy(rule => rule.Planned.Check is not (LayerCheck.Repeats or LayerCheck.Spikes)),
        ];
        engine.Evaluate();
        for (int round = 0, mended = -1; round < MostRounds && mended < _log.Count; round++)
        {
            mended = _log.Count;
            Array.ForEach(rules, Mend);
        }
        return _log;
    }

    private static bool HasMend(RuleInfo rule) =>
        rule is { IsForbidden: true, Source: { Role: LayerRole.Given, Store.Geometry.HoldsPoints: false } }
        && (
            FindsOverlaps(rule)
            || rule.Planned.Check
                is LayerCheck.Invalid
                    or LayerCheck.Gaps
                    or LayerCheck.Dangles
                    or LayerCheck.Cracks
                    or LayerCheck.Mismatches
                    or LayerCheck.Spikes
                    or LayerCheck.Repeats
                    or LayerCheck.Crossings
        );

    private static bool FindsOverlaps(RuleInfo rule) =>
        rule.Planned.Condition is { IsSelfJoin: true, Counted: null, SourceForm: 0, TargetForm: 0, In3D: not true } condition
        && condition is { Relation: Relation.Overlaps } or { Pattern: ['2' or 'T', ..] };

    private void Mend(RuleInfo info)
    {
        var bench = new Workbench(info.Source, info.Name, _log);
        var areas = new AreaMends(bench, options.Merge, _maxArea);
        var vertices = new VertexMends(bench, _maxArea);
        var rule = info.Planned;
        if (rule.Check == LayerCheck.Dangles)
        {
            JoinEnds(rule, (NodeMatcher)engine.Find(info.Id).Live.Matcher!, vertices);
        }
        else
        {
            foreach (var (match, finding) in Unaccepted(engine.Find(info.Id)))
                Mend(rule, match, finding, areas, vertices);
        }

        if (bench.Commit())
            engine.Evaluate();
    }

    /// <summary>
    /// The rule forgives ends that are this near, and the mend makes that true of the data. Its violations are further away.
    /// </summary>
    private static void JoinEnds(PlannedRule rule, NodeMatcher dangles, VertexMends vertices)
    {
        for (int slot = 0; slot < rule.Source.SlotCount && rule.Tolerance > 0; slot++)
        {
            if (dangles.Chooses(slot))
                vertices.JoinEnds(slot, rule.Tolerance);
        }
    }

    private static void Mend(PlannedRule rule, SlotPair match, Finding finding, AreaMends areas, VertexMends vertices)
    {
        switch (rule.Check)
        {
            case LayerCheck.Invalid:
                vertices.MendInvalid(match.Source, finding.Geometry);
                break;
            case LayerCheck.Repeats:
                vertices.MendRepeats(match.Source, rule.Tolerance, finding.Geometry);
                break;
            case LayerCheck.Spikes:
                vertices.MendSpikes(match.Source, rule.LayerCondition!.UnderDegrees!.Value, finding.Geometry);
                break;
            case LayerCheck.Mismatches or LayerCheck.Crossings:
                vertices.MendJoints(match.Source, match.Target, finding.Geometry);
                break;
            case LayerCheck.Cracks:
                areas.MendCrack(match.Source, match.Target, rule.FixedDistance);
                break;
            case LayerCheck.Gaps:
                areas.MendGap(finding.Geometry);
                break;
            default:
                areas.MendOverlap(match.Source, match.Target);
                break;
        }
    }

    private List<(SlotPair Match, Finding Finding)> Unaccepted(Rule rule)
    {
        List<(SlotPair Match, Finding Finding)> all = [.. rule.Live.Matches().Zip(rule.Findings())];
        return all.FindAll(each => options.Accepted?.Accepts(each.Finding) != true);
    }
}
