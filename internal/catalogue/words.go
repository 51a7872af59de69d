package catalogue

import (
	"fmt"
	"slices"
	"strings"

	"linewatch/internal/plant"
	"linewatch/internal/sheet"
)

// In each list the vaguest headings come last: beside "Alarm ID", "ID" is a row counter.
var (
	codeNames = []string{
		"Alarm ID", "ALID", "Alarm Code", "Error Code", "Fault Code", "Error ID", "Alarm No", "Alarm Number", "Error No",
		"警報代碼", "警报代码", "報警代碼", "报警代码", "錯誤代碼", "错误代码", "エラーコード", "Code", "代碼", "代码", "コード", "ID",
	}
	severityNames = []string{
		"Severity", "Alarm Severity", "Alarm Level", "Alarm Type", "Alarm Class", "Error Level", "Level", "Class", "Type",
		"等級", "等级", "級別", "级别", "類型", "类型",
	}
	textNames = []string{
		"Alarm Text English", "Alarm Text EN", "English Text", "Text English", "Text EN", "English", "英文",
		"Alarm Text", "ALTX", "Alarm Message", "Error Message", "Error Text", "Alarm Description", "Text", "Message", "Description",
	}
	localNames = []string{
		"Alarm Text Local", "Local Text", "Text Local", "Local",
		"Alarm Text Chinese", "Chinese Text", "Text Chinese", "Chinese", "中文",
		"Alarm Text Japanese", "Japanese Text", "Text Japanese", "Japanese", "日本語",
		"警報內容", "警报内容", "報警內容", "报警内容", "內容", "内容", "描述", "說明", "说明", "メッセージ",
	}
)

// The text column falls back on a local heading, so a file in one language fills Text.
var columns = []sheet.Column{
	{Key: "code", Names: codeNames, Required: true},
	{Key: "severity", Names: severityNames},
	{Key: "text", Names: slices.Concat(textNames, localNames), Required: true},
	{Key: "local", Names: localNames},
}

// Numbers are left out: vendors disagree on whether 1 is the highest or the lowest.
var severityWords = map[plant.Severity]string{
	plant.SeverityError: "error err alarm fault fatal critical major serious severe high emergency " +
		"重大 嚴重 严重 錯誤 错误 故障 異常 异常 警報 警报 報警 报警 緊急 紧急 致命 高",
	plant.SeverityWarning: "warning warn caution minor medium " +
		"預警 预警 警告 注意 輕微 轻微 次要 中",
	plant.SeverityInfo: "info information informational notice note message low " +
		"提示 資訊 资讯 信息 訊息 讯息 消息 通知 低",
}

func readSeverity(cell string) (plant.Severity, error) {
	// A dash says "none", but question marks are a word that an encoding lost.
	if strings.Trim(cell, "-–—") == "" {
		return "", nil
	}
	word := sheet.Fold(cell)
	for severity, words := range severityWords {
		if slices.Contains(strings.Fields(words), word) {
			return severity, nil
		}
	}
	return "", fmt.Errorf("%.40q is not a known severity; write error, warning or info, or leave it empty", cell)
}
